<?xml version="1.0" encoding="UTF-8"?>
<!-- SPDX-License-Identifier: GPL-2.0 -->
<!--
  A stream that is sent twice, with 802.1CB's tag. The receiver keeps one copy
  of each packet, in order.

               +== near ==(1 ms)==+ eth0
      sender ==+                  +====== receiver
               +== far ===(4 ms)==+ eth1
-->
<elements>
  <network name="redundant" transmission-capacity="100Mbps" best-effort-size="1500B"/>

  <station name="sender"/>
  <switch name="near"/>
  <switch name="far"/>
  <station name="receiver"/>

  <link from="sender" to="near"/>
  <link from="sender" to="far"/>
  <link from="near" to="receiver" prop-delay="1ms"/>
  <link from="far" to="receiver" prop-delay="4ms"/>

  <flow name="stream" source="sender" period="1ms" deadline="5ms"
        minimum-packet-size="1000B" maximum-packet-size="1000B" in-order="true" seq="rtag">
    <target><path node="near"/><path node="receiver" path-id="eth0"/></target>
    <target><path node="far"/><path node="receiver" path-id="eth1"/></target>
  </flow>
</elements>
