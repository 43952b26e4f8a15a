<?xml version="1.0" encoding="UTF-8"?>
<!-- SPDX-License-Identifier: GPL-2.0 -->
<!-- Every attribute of release 0.1. Users keep such files, so never change this one. -->
<elements>
  <network name="stored" technology="FIFO+IS+PK" service-latency="0.01" overhead="20"/>
  <flow name="video" source="a" arrival-curve="leaky-bucket" lb-burst="2000" lb-rate="8000000"
        maximum-packet-size="1000B" minimum-packet-size="1000B" deadline="0.2" priority="Low"
        in-order="true" seq="rtp" port="5004" src="192.0.2.1" dst="233.252.0.1" vlan="7">
    <target name="near"><path node="s"/><path node="y"/></target>
    <target name="far"><path node="s"/><path node="z"/></target>
  </flow>
  <flow name="sensor" source="b" arrival-curve="periodic" period="1ms" jitter="100us"
        max-simultaneous-packets="2" max-payload="480" min-payload="80" priority="Low">
    <target><path node="s"/><path node="z"/></target>
  </flow>
  <station name="a" service-rate="800Mbps"/>
  <station name="b" service-rate="80Mbps" service-latency="0"/>
  <switch name="s" transmission-capacity="800Mbps" service-policy="FIRST_IN_FIRST_OUT"
          fabric-delay-min="1us" fabric-delay-max="21us" fabric-rto="5us"/>
  <station name="y"/>
  <station name="z"/>
  <link name="as" from="a" to="s" fromPort="o0" toPort="i0" transmission-capacity="800Mbps"/>
  <link name="bs" from="b" to="s" fromPort="o0" toPort="i1"/>
  <link name="ys" from="y" to="s" fromPort="i0" toPort="o0"/>
  <link name="sz" from="s" to="z" fromPort="o1" toPort="i0" service-rate="400Mbps"/>
</elements>
