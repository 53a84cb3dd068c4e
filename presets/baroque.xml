<preset version="1">
  <about>
    Speaks in small groups, as on a harpsichord or a baroque violin: clear strong beats, short notes
    detached, a lift before leaps, a comma after each motif and a marked final ritardando. The voices are
    nearly equal, and the tempo is steady. For French music, add kth-inegales.
  </about>
  <sync lead="melodic" with-drums="20%"/>

  <accent depth="12"/>
  <melody-emphasis k="0.4" bass="0.6"/>
  <high-loud k="0.4" curve="compressed"/>
  <melodic-charge k="0.8" dur="0.4"/>

  <punctuation k="1.2"/>
  <duration-contrast k="0.8" amp="0.5"/>
  <double-duration k="0.6"/>
  <phrase-arch k="0.2" amp="3" acc="0.5" power="4"/>
  <final-ritardando k="0.9"/>

  <duration-contrast-articulation k="0.6"/>
  <leap-articulation k="0.8"/>
  <repetition-articulation k="1"/>
  <imprecision timing="5 ms" velocity="2" length="5 ms" colour="0.9"/>
</preset>
