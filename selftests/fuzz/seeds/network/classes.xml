<?xml version="1.0" encoding="UTF-8"?>
<elements>
  <network name="stored" technology="FIFO+PD+PE+POF+REG" transmission-capacity="800Mbps"
           service-policy="STATIC_PRIORITY" x-type="FULL"/>
  <station name="a" idle-slopes="2=50%, 1=200Mbps" best-effort-size="1500"
           control-burst="100" control-rate="80Mbps"/>
  <switch name="s" tech-latency="10" switching-technique="CUT_THROUGH"/>
  <station name="z"/>
  <link from="a" to="s"/>
  <link from="s" to="z"/>
  <flow name="video" source="a" pcp="2" lb-burst="1000" lb-rate="8Mbps">
    <target mode="M"><path node="s"/><path node="z"/></target>
  </flow>
  <flow name="bulk" source="a" priority="1" lb-burst="2000" lb-rate="8Mbps" max-payload="984">
    <target><path node="s"/><path node="z"/></target>
  </flow>

  <station name="b"/>
  <switch name="p"/>
  <switch name="q"/>
  <switch name="m"/>
  <station name="y"/>
  <link from="b" to="p"/>
  <link from="b" to="q"/>
  <link from="p" to="m" prop-delay="100us"/>
  <link from="q" to="m" prop-delay="0.35"/>
  <link from="m" to="y" packet-elimination-function="twice"
        pof-config-implicit="{twice}:source" reg-config-implicit-ac="{twice}:source"/>
  <flow name="twice" source="b" priority="High" period="100us" max-payload="84" min-payload="84"
        seq="rtag key id">
    <target><path node="p"/><path node="m" path-id="10"/><path node="y"/></target>
    <target><path node="q"/><path node="m" path-id="20"/><path node="y"/></target>
  </flow>
</elements>
