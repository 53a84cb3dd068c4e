<preset version="1">
  <about>
    For mono leads and arpeggios. It shapes velocity by the beat and the line, and loosens the timing a
    little. It has no articulation, so every join and glide stays as written, and the tempo never bends.
  </about>
  <velocity stray="5"/>
  <listening scope="bars"/>

  <accent depth="14"/>
  <high-loud k="0.7" curve="compressed"/>
  <imprecision timing="4 ms" velocity="4" colour="0.9"/>
</preset>
