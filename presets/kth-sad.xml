<preset version="1">
  <about>
    The one full setting in Bresin's thesis: sad, very legato, with short notes lengthened and deep arches at
    three sizes of phrase. The weights are the thesis's. Its printed tempo and level contradict its own text,
    so those two are ours. The overall tempo changes only with --tempo lead.
  </about>
  <tempo speed="82%"/>
  <loudness level="-6 dB"/>

  <score-legato k="2.7"/>
  <duration-contrast k="-2" amp="0"/>
  <punctuation k="2.1"/>
  <high-loud k="1"/>
  <section-arch k="2.7"/>
  <phrase-arch k="1.5"/>
  <subphrase-arch k="1.5"/>
</preset>
