<preset version="1">
  <about>
    A wind player on a click.
  </about>
  <listening scope="bars"/>

  <accent depth="8"/>
  <high-loud k="0.9" curve="compressed"/>
  <imprecision timing="5 ms" velocity="4.5"/>
</preset>
