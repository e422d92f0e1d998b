<?xml version="1.0" encoding="UTF-8"?>
<!--
  Fast DDS on Wi-Fi. Before you start the node:  export FASTRTPS_DEFAULT_PROFILES_FILE=/path/to/this/file
  On Kilted the name is FASTDDS_DEFAULT_PROFILES_FILE. docs/ros.md says when to use it.
-->
<profiles xmlns="http://www.eprosima.com">
  <transport_descriptors>
    <transport_descriptor>
      <transport_id>wifi</transport_id>
      <type>UDPv4</type>
      <!-- A stalled radio drops packets, instead of holding up the tick that sends them. -->
      <non_blocking_send>true</non_blocking_send>
    </transport_descriptor>
    <transport_descriptor>
      <transport_id>same_robot</transport_id>
      <type>SHM</type>
    </transport_descriptor>
  </transport_descriptors>

  <participant profile_name="flockstep_wifi" is_default_profile="true">
    <rtps>
      <useBuiltinTransports>false</useBuiltinTransports>
      <userTransports>
        <transport_id>wifi</transport_id>
        <transport_id>same_robot</transport_id>
      </userTransports>
      <builtin>
        <discovery_config>
          <!-- A robot that is out of reach for a minute need not be discovered anew. flockstep notices silence itself. -->
          <leaseDuration><sec>120</sec></leaseDuration>
          <leaseAnnouncement><sec>10</sec></leaseAnnouncement>
          <!-- Wi-Fi does not repeat a lost multicast, so a new node calls for as long as a filter listens. -->
          <initialAnnouncements>
            <count>20</count>
            <period><sec>0</sec><nanosec>250000000</nanosec></period>
          </initialAnnouncements>
        </discovery_config>
      </builtin>
      <propertiesPolicy>
        <properties>
          <!-- No packet is split into IP fragments, of which one lost loses all. -->
          <property><name>fastdds.max_message_size</name><value>1472</value></property>
        </properties>
      </propertiesPolicy>
    </rtps>
  </participant>
</profiles>
