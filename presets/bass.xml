<preset version="1">
  <about>
    A bass player on a click, who leans on the strong beats.
  </about>
  <listening scope="bars"/>

  <accent depth="14"/>
  <imprecision timing="4 ms" velocity="4"/>
</preset>
