<preset version="1">
  <about>
    A careful player, safe on any instrument or a whole band. It brings the melody out of its accompaniment,
    plays higher, wider and busier music louder, leans on strong beats, takes time before them and before
    a chord, and rounds off each phrase. While drums play, the tempo stays steady.
  </about>
  <listening scope="bars"/>

  <accent depth="10" drums="1.8"/>
  <melody-emphasis k="1" bass="0.4"/>
  <high-loud k="0.7" curve="compressed"/>
  <busy-loud k="0.9"/>
  <wide-loud k="1.1"/>

  <melody-lead k="0.7"/>
  <agogic-accent k="1.2"/>
  <chord-placement k="0.6"/>
  <subphrase-arch k="0.1" amp="3" dur="0.7"/>
  <final-ritardando k="0.35"/>
  <imprecision timing="4.8 ms" velocity="1.5" colour="1"/>
</preset>
