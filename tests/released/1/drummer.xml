<preset version="1">
  <about>Learned from 365 notes in 1 take.</about>
  <drummer k="1" model="drummer.json"/>
</preset>
