<preset version="1">
  <about>
    For mono leads and arpeggios: every join stays as written.
  </about>
  <listening scope="bars"/>

  <accent depth="14"/>
  <high-loud k="0.5" curve="compressed"/>
  <imprecision timing="3 ms" velocity="4"/>
</preset>
