<preset version="1">
  <about>
    Woodwind and brass, by rule of thumb. Long notes and phrases swell on CC 11 (or set swell/via to cc1), the
    player breathes between phrases, and repeated notes are tongued. The tempo never bends.
  </about>
  <velocity stray="5"/>
  <listening scope="bars"/>

  <swell depth="2.5 dB" phrase="2 dB"/>
  <articulation pre-roll="6 ms"/>
  <breath gap="140 ms"/>
  <repetition-articulation k="1"/>
  <accent depth="9"/>
  <high-loud k="0.9" curve="compressed"/>
  <imprecision timing="5 ms" velocity="4" colour="0.9"/>
</preset>
