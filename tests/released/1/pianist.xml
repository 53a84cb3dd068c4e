<preset version="1">
  <about>Learned from 295 notes in 1 take.</about>
  <listening scope="bars"/>
  <pianist k="1" model="pianist.json"/>
</preset>
