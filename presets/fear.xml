<preset version="1" extends="natural">
  <about>
    Hesitant and very soft: clipped notes, the sharpest contrast of long and short, unsteady timing, and
    phrases that hurry at their ends. It is one point of the emotion pad: move activity and valence to reach
    the others. The overall tempo changes only with --tempo lead.
  </about>
  <emotion activity="0" valence="-1"/>
</preset>
