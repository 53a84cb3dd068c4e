<preset version="1" extends="factory:band" timing-amount="0.8" dynamics-amount="1.2" length-amount="0.5">
  <velocity low="20" high="110" stray="5"/>
  <rubato swing="56%" bare="off"/>
  <part name="channel-1" channel="1" preset="auto" amount="0.5"/>
  <part name="low" track="Bass" preset="factory:synth"/>
  <part name="kit" plays="kit" preset="factory:pop"/>
</preset>
