<?xml version="1.0" encoding="UTF-8"?>
<!-- SPDX-License-Identifier: GPL-2.0 -->
<!--
  Case study 1 of Mohammadpour and Le Boudec, "On Packet Reordering in
  Time-Sensitive Networks": the control flow of a car's double star.

      h1 === S1 === S2 === h2

  The other six hosts send at lower priorities, which cost each port 12 us.
  The flow's seq and port are ours, for "reseq apply".
-->
<elements>
  <network name="automotive" technology="FIFO+IS+PK"
           transmission-capacity="1Gbps" service-rate="1Gbps" service-latency="12us"/>

  <station name="h1"/>
  <switch name="S1" fabric-delay-min="0.5us" fabric-delay-max="2us"/>
  <switch name="S2" fabric-delay-min="0.5us" fabric-delay-max="2us"/>
  <station name="h2"/>

  <link from="h1" to="S1"/>
  <link from="S1" to="S2"/>
  <link from="S2" to="h2"/>

  <flow name="control" source="h1" lb-rate="6400B/s" lb-burst="6400B"
        minimum-packet-size="64B" maximum-packet-size="64B"
        in-order="true" seq="rtp" port="5004">
    <target><path node="S1"/><path node="S2"/><path node="h2"/></target>
  </flow>
</elements>
