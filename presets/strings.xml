<preset version="1">
  <about>
    A string section on a click.
  </about>
  <listening scope="bars"/>

  <accent depth="6"/>
  <high-loud k="0.7" curve="compressed"/>
  <imprecision timing="6 ms" velocity="4.5"/>
</preset>
