<preset version="1" extends="natural">
  <about>
    Slow, soft and legato, with short notes lengthened and deep arches over each phrase. It is one point of
    the emotion pad: move activity and valence to reach the others. The overall tempo changes only with
    --tempo lead.
  </about>
  <emotion activity="-1" valence="-1"/>
</preset>
