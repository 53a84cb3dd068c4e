<preset version="1">
  <about>
    Notes inégales: the French baroque way of playing pairs of even eighths unevenly. Its three controls, of
    21 steps each, are those of Berndt and Hähnel's listening study. Timing goes from short-long through even
    to long-short, accent from the second note to the first, and length from legato to staccato. Their
    listeners traded one kind of emphasis for another: if you add timing, take away accent.
  </about>
  <rubato frame="1/4" early-end="2%"/>
  <accent pattern="0.5 -0.5" step="1/8"/>

  <macro name="timing" low="-10" high="10" default="4" step="1" help="From short-long to long-short">
    <target path="rubato/intensity" values="1.6 1 0.4"/>
  </macro>
  <macro name="accent" low="-10" high="10" default="2" step="1" help="Stress on the second note, or the first">
    <target path="accent/depth" values="-60 0 60"/>
  </macro>
  <macro name="length" low="-10" high="10" default="-6" step="1" help="From legato to staccato">
    <target path="articulation/on-beat" values="100 70 35"/>
    <target path="articulation/off-beat" values="100 40 20"/>
  </macro>
</preset>
