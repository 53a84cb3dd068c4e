<preset version="1">
  <about>A careful player, safe on any instrument or a whole band.</about>
  <listening scope="bars"/>
  <sync with-drums="0%"/>
  <accent depth="10"/>
  <imprecision timing="5 ms" velocity="2"/>
  <high-loud k="0.5"/>
  <melody-emphasis k="1"/>
  <subphrase-arch k="0.3" amp="3"/>
</preset>
