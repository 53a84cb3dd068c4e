<preset version="1">
  <about>
    A whole band in one run. It finds out what each channel is, from its General MIDI program, its track's name
    or its notes, and gives it a player. In doubt it only plays carefully. The tempo never bends, so tracks that
    run apart still play together. `agogic tracks` shows what it would choose, and --part overrules it.
  </about>
  <listening scope="bars"/>
  <sync k="0"/>
  <velocity stray="6"/>

  <accent depth="12"/>
  <high-loud k="0.6" curve="compressed"/>
  <imprecision timing="5 ms" velocity="3.5" unevenness="4" colour="0.9"/>

  <part name="kit" plays="kit" preset="drums"/>
  <part name="bass" plays="bass" preset="bass"/>
  <part name="piano" plays="piano" preset="piano">
    <pianist articulation="0"/>
  </part>
  <part name="guitar" plays="guitar" preset="guitar"/>
  <part name="strings" plays="strings" preset="strings"/>
  <part name="winds" plays="winds" preset="winds"/>
  <part name="lead" plays="lead" preset="synth"/>
</preset>
