<preset version="1">
  <about>
    A drummer: a network trained on the Groove MIDI Dataset (Google Magenta, CC BY 4.0). It plays channel 10;
    for a kit on another, set drummer/channel. Choose a style with drummer/feel.
  </about>
  <drummer k="1" feel="any" noise="0.25" loudness="1.05" stray="9"/>
</preset>
