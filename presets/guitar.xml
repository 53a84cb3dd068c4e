<preset version="1">
  <about>
    A rhythm guitarist on a click. Block chords become strums, down and up by the beat and the tempo, and the
    hand lifts before a change of chord. Strums that you wrote out are kept.
  </about>
  <listening scope="bars"/>

  <strum time="8 ms"/>
  <gate eighth="85%" quarter="68%" long="120 ms" repeat="0.6"/>
  <accent depth="14"/>
  <imprecision timing="5 ms" velocity="3.5" unevenness="2.5" colour="0.9"/>
</preset>
