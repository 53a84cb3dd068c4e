<preset version="1">
  <about>
    A careful player, safe on any instrument or a whole band. It brings the melody out of its accompaniment,
    plays higher and busier music louder, leans on strong beats, takes a little time before a chord and
    rounds off each phrase. While drums play, the tempo stays steady.
  </about>
  <listening scope="bars"/>
  <sync with-drums="20%"/>

  <accent depth="8"/>
  <melody-emphasis k="1" bass="0.2"/>
  <high-loud k="0.7" curve="compressed"/>
  <busy-loud k="1.4"/>
  <octave-loud k="0.9"/>

  <melody-lead k="0.8"/>
  <chord-placement k="1"/>
  <duration-contrast k="1" amp="0"/>
  <subphrase-arch k="0.2" amp="3"/>
  <final-ritardando k="0.5"/>
  <imprecision timing="4.5 ms" velocity="1.5" colour="1"/>
</preset>
