<?xml version="1.0" encoding="UTF-8"?>
<!-- Invented customers. The first two share a house. -->
<customers>
  <customer code="ines">
    <address><street>4 Mill Lane</street><town>Ash</town></address>
  </customer>
  <customer code="wen">
    <address><town>Ash</town><street>4 Mill Lane</street></address>
  </customer>
  <customer code="oskar">
    <address><street>4 Mill Lane</street><town>Birch</town></address>
  </customer>
  <customer code="tove">
    <address><street>9 Tarn Road</street><town>Ash</town></address>
  </customer>
</customers>
