<preset version="1" extends="natural">
  <about>
    Broad, full and steady, with the groups set apart and a weighty ending. It is one point of the emotion
    pad: move activity and valence to reach the others. The overall tempo changes only with --tempo lead.
  </about>
  <emotion activity="0" valence="1"/>
</preset>
