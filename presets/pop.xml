<preset version="1">
  <about>
    Session players on a click: the tempo never bends. Strong beats carry the weight, busy
    passages lift, and the timing is only just loose. It suits accompaniment, where the top note is no
    melody.
  </about>
  <listening scope="bars"/>
  <velocity stray="5.5"/>

  <accent depth="14"/>
  <high-loud k="0.6" curve="compressed"/>
  <busy-loud k="1.2"/>
  <octave-loud k="0.4"/>
  <repetition-articulation k="0.6"/>
  <imprecision timing="4 ms" velocity="2" length="6 ms" spread="1.5 ms" colour="0.9"/>
</preset>
