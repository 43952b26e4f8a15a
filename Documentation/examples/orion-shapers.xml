<?xml version="1.0" encoding="UTF-8"?>
<!-- SPDX-License-Identifier: GPL-2.0 -->
<!--
  The network of orion.xml, with its ports as the paper describes them: control
  traffic, then classes A and B with credit-based shapers, then best effort.
  The flows are of class A, and best effort stands for class B's packets too.
-->
<elements>
  <network name="Orion, with routes of our own" technology="FIFO+IS+PK"
           transmission-capacity="1Gbps" idle-slopes="3=50%, 2=25%" priority="3"
           control-burst="64B" control-rate="6400B/s" best-effort-size="1500B"
           fabric-delay-min="0.5us" fabric-delay-max="2us"
           period="8ms" max-simultaneous-packets="3"
           minimum-packet-size="147B" maximum-packet-size="147B"/>

  <switch name="NS11"/>
  <switch name="NS12"/>
  <switch name="NS13"/>
  <switch name="NS14"/>
  <switch name="NS21"/>
  <switch name="NS22"/>
  <switch name="NS31"/>
  <switch name="NS32"/>
  <switch name="NS41"/>
  <switch name="NS42"/>
  <switch name="NS51"/>
  <switch name="NS52"/>
  <switch name="NS6"/>
  <switch name="NS7"/>
  <switch name="NS8"/>

  <station name="BFCU"/>
  <station name="CM1CA"/>
  <station name="CM1CB"/>
  <station name="CM2CA"/>
  <station name="CM2CB"/>
  <station name="CMRIU1"/>
  <station name="CMRIU2"/>
  <station name="DU11"/>
  <station name="DU12"/>
  <station name="DU13"/>
  <station name="DU21"/>
  <station name="DU22"/>
  <station name="FCM1"/>
  <station name="FCM2"/>
  <station name="LCM1"/>
  <station name="LCM2"/>
  <station name="MIMU1"/>
  <station name="MIMU2"/>
  <station name="MIMU3"/>
  <station name="RCM1"/>
  <station name="RCM2"/>
  <station name="SBAND1"/>
  <station name="SBAND2"/>
  <station name="SM1CA"/>
  <station name="SM1CB"/>
  <station name="SM2CA"/>
  <station name="SM2CB"/>
  <station name="SMRIU1"/>
  <station name="SMRIU2"/>
  <station name="StarTr1"/>
  <station name="StarTr2"/>

  <link from="NS11" to="DU11"/>
  <link from="NS11" to="DU12"/>
  <link from="NS11" to="DU13"/>
  <link from="NS11" to="NS21"/>
  <link from="NS11" to="NS22"/>
  <link from="NS12" to="NS21"/>
  <link from="NS12" to="NS22"/>
  <link from="NS12" to="SBAND1"/>
  <link from="NS12" to="SBAND2"/>
  <link from="NS13" to="MIMU1"/>
  <link from="NS13" to="MIMU2"/>
  <link from="NS13" to="MIMU3"/>
  <link from="NS13" to="NS21"/>
  <link from="NS13" to="NS22"/>
  <link from="NS13" to="StarTr1"/>
  <link from="NS13" to="StarTr2"/>
  <link from="NS14" to="DU21"/>
  <link from="NS14" to="DU22"/>
  <link from="NS14" to="NS21"/>
  <link from="NS14" to="NS22"/>
  <link from="NS21" to="CMRIU1"/>
  <link from="NS21" to="NS31"/>
  <link from="NS21" to="NS7"/>
  <link from="NS22" to="BFCU"/>
  <link from="NS22" to="CMRIU2"/>
  <link from="NS22" to="NS32"/>
  <link from="NS22" to="NS7"/>
  <link from="NS31" to="FCM1"/>
  <link from="NS31" to="LCM1"/>
  <link from="NS31" to="NS41"/>
  <link from="NS31" to="NS6"/>
  <link from="NS31" to="NS7"/>
  <link from="NS31" to="NS8"/>
  <link from="NS31" to="RCM1"/>
  <link from="NS32" to="FCM2"/>
  <link from="NS32" to="LCM2"/>
  <link from="NS32" to="NS42"/>
  <link from="NS32" to="NS6"/>
  <link from="NS32" to="NS7"/>
  <link from="NS32" to="NS8"/>
  <link from="NS32" to="RCM2"/>
  <link from="NS41" to="CM1CA"/>
  <link from="NS41" to="CM1CB"/>
  <link from="NS41" to="NS51"/>
  <link from="NS42" to="CM2CA"/>
  <link from="NS42" to="CM2CB"/>
  <link from="NS42" to="NS52"/>
  <link from="NS51" to="NS8"/>
  <link from="NS51" to="SM1CA"/>
  <link from="NS51" to="SM1CB"/>
  <link from="NS52" to="NS8"/>
  <link from="NS52" to="SM2CA"/>
  <link from="NS52" to="SM2CB"/>
  <link from="NS6" to="SMRIU1"/>
  <link from="NS6" to="SMRIU2"/>

  <flow name="f1" source="DU21" in-order="true"><target>
    <path node="NS14"/><path node="NS21"/><path node="NS31"/><path node="NS6"/>
    <path node="SMRIU1"/>
  </target></flow>
  <flow name="f2" source="FCM1" in-order="true"><target>
    <path node="NS31"/><path node="NS6"/><path node="NS32"/><path node="NS22"/>
    <path node="BFCU"/>
  </target></flow>
  <flow name="f3" source="FCM2" in-order="true"><target>
    <path node="NS32"/><path node="NS22"/><path node="NS14"/><path node="NS21"/>
    <path node="CMRIU1"/>
  </target></flow>
  <flow name="f4" source="MIMU1" in-order="true"><target>
    <path node="NS13"/><path node="NS21"/><path node="NS31"/><path node="FCM1"/>
  </target></flow>
  <flow name="f5" source="StarTr1" in-order="true"><target>
    <path node="NS13"/><path node="NS22"/><path node="NS32"/><path node="FCM2"/>
  </target></flow>
  <flow name="f6" source="SBAND1" in-order="true"><target>
    <path node="NS12"/><path node="NS21"/><path node="NS7"/><path node="NS32"/>
    <path node="NS8"/><path node="NS52"/><path node="SM2CA"/>
  </target></flow>
  <flow name="f7" source="CM1CA" in-order="true"><target>
    <path node="NS41"/><path node="NS31"/><path node="NS21"/><path node="NS11"/>
    <path node="DU11"/>
  </target></flow>
  <flow name="f8" source="SM1CA" in-order="true"><target>
    <path node="NS51"/><path node="NS8"/><path node="NS32"/><path node="RCM2"/>
  </target></flow>
  <flow name="f9" source="LCM1" in-order="true"><target>
    <path node="NS31"/><path node="NS41"/><path node="CM1CB"/>
  </target></flow>
  <flow name="f10" source="DU12" in-order="true"><target>
    <path node="NS11"/><path node="DU13"/>
  </target></flow>
  <flow name="f11" source="MIMU2"><target>
    <path node="NS13"/><path node="NS21"/><path node="NS31"/><path node="FCM1"/>
  </target></flow>
  <flow name="f12" source="MIMU3"><target>
    <path node="NS13"/><path node="NS22"/><path node="NS32"/><path node="FCM2"/>
  </target></flow>
  <flow name="f13" source="StarTr2"><target>
    <path node="NS13"/><path node="NS21"/><path node="NS31"/><path node="LCM1"/>
  </target></flow>
  <flow name="f14" source="DU22"><target>
    <path node="NS14"/><path node="NS21"/><path node="NS31"/><path node="RCM1"/>
  </target></flow>
  <flow name="f15" source="DU11"><target>
    <path node="NS11"/><path node="NS22"/><path node="NS32"/><path node="LCM2"/>
  </target></flow>
  <flow name="f16" source="DU13"><target>
    <path node="NS11"/><path node="NS21"/><path node="NS12"/><path node="SBAND2"/>
  </target></flow>
  <flow name="f17" source="SBAND2"><target>
    <path node="NS12"/><path node="NS22"/><path node="NS14"/><path node="DU21"/>
  </target></flow>
  <flow name="f18" source="CMRIU1"><target>
    <path node="NS21"/><path node="NS31"/><path node="NS41"/><path node="CM1CA"/>
  </target></flow>
  <flow name="f19" source="CMRIU2"><target>
    <path node="NS22"/><path node="NS32"/><path node="NS42"/><path node="CM2CA"/>
  </target></flow>
  <flow name="f20" source="BFCU"><target>
    <path node="NS22"/><path node="NS7"/><path node="NS31"/><path node="NS8"/>
    <path node="NS51"/><path node="SM1CB"/>
  </target></flow>
  <flow name="f21" source="RCM1"><target>
    <path node="NS31"/><path node="NS21"/><path node="NS12"/><path node="SBAND1"/>
  </target></flow>
  <flow name="f22" source="RCM2"><target>
    <path node="NS32"/><path node="NS8"/><path node="NS52"/><path node="SM2CB"/>
  </target></flow>
  <flow name="f23" source="LCM2"><target>
    <path node="NS32"/><path node="NS22"/><path node="NS11"/><path node="DU12"/>
  </target></flow>
  <flow name="f24" source="SMRIU1"><target>
    <path node="NS6"/><path node="NS32"/><path node="NS22"/><path node="CMRIU2"/>
  </target></flow>
  <flow name="f25" source="SMRIU2"><target>
    <path node="NS6"/><path node="NS31"/><path node="FCM1"/>
  </target></flow>
  <flow name="f26" source="CM1CB"><target>
    <path node="NS41"/><path node="NS31"/><path node="NS21"/><path node="NS14"/>
    <path node="DU22"/>
  </target></flow>
  <flow name="f27" source="CM2CA"><target>
    <path node="NS42"/><path node="NS32"/><path node="FCM2"/>
  </target></flow>
  <flow name="f28" source="CM2CB"><target>
    <path node="NS42"/><path node="NS52"/><path node="NS8"/><path node="NS31"/>
    <path node="LCM1"/>
  </target></flow>
  <flow name="f29" source="SM2CA"><target>
    <path node="NS52"/><path node="NS42"/><path node="NS32"/><path node="NS22"/>
    <path node="NS12"/><path node="SBAND1"/>
  </target></flow>
  <flow name="f30" source="SM1CB"><target>
    <path node="NS51"/><path node="NS8"/><path node="NS32"/><path node="NS6"/>
    <path node="SMRIU2"/>
  </target></flow>
</elements>
