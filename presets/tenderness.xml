<preset version="1" extends="natural">
  <about>
    Unhurried, soft and smooth, with short notes lengthened and gentle arches. It is one point of the
    emotion pad: move activity and valence to reach the others. The overall tempo changes only with --tempo
    lead.
  </about>
  <emotion activity="-1" valence="1"/>
</preset>
