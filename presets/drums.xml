<preset version="1">
  <about>
    A drummer: a network trained on the Groove MIDI Dataset (Google Magenta, CC BY 4.0). It plays channel 10,
    or while that is silent, whichever channel a kit arrives on. Choose a style with drummer/feel.
  </about>
  <drummer k="1" find="on" feel="any" noise="0.25" loudness="1.05" stray="9"/>
</preset>
