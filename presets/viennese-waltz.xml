<preset version="1">
  <about>
    The Viennese lilt in 3/4: the second beat comes early and is held, the third stays where it was, and the
    downbeat carries the weight. The frame spans beats one and two, of which the first gets only 43%; go
    down to 40% for more. To let a melody float above it, give that part swing="50%". Needs the DAW's clock.
  </about>
  <meter signature="3/4"/>
  <rubato swing="43%" frame="1/2"/>
  <accent depth="12" pattern="0.7 -0.1 -0.6" step="1/4"/>
  <articulation length="92%"/>
  <imprecision timing="5 ms" velocity="3" length="8 ms"/>
</preset>
