<preset version="1" extends="natural">
  <about>
    Fast and loud, with sharp contrasts of long and short, detached notes, and phrases that push to their
    ends. It is one point of the emotion pad: move activity and valence to reach the others. The overall
    tempo changes only with --tempo lead.
  </about>
  <emotion activity="1" valence="-1"/>
</preset>
