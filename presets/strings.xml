<preset version="1">
  <about>
    Bowed strings and pads, by rule of thumb. Long notes and phrases swell on CC 11 (or set swell/via to cc1),
    notes start early for their slow attack, and the bow lifts between phrases. The tempo never bends.
  </about>
  <velocity stray="5"/>
  <listening scope="bars"/>

  <swell depth="3 dB" phrase="2 dB"/>
  <articulation pre-roll="10 ms"/>
  <breath gap="50 ms" air="30 s"/>
  <accent depth="7"/>
  <high-loud k="0.8" curve="compressed"/>
  <imprecision timing="5 ms" velocity="4" unevenness="2" colour="0.9"/>
</preset>
