<?xml version="1.0" encoding="UTF-8"?>
<profiles xmlns="http://www.eprosima.com">
  <participant profile_name="mec_path_follower" is_default_profile="true">
    <rtps>
      <!-- Receive over UDP alone. docs/connecting/setups.md says why shared memory is unsafe here. -->
      <defaultUnicastLocatorList>
        <locator><udpv4/></locator>
      </defaultUnicastLocatorList>
      <!-- Nodes that start together can miss each other's first calls, and the next is 3 s later. -->
      <builtin>
        <discovery_config>
          <initialAnnouncements>
            <count>25</count>
            <period><sec>0</sec><nanosec>200000000</nanosec></period>
          </initialAnnouncements>
        </discovery_config>
      </builtin>
    </rtps>
  </participant>
</profiles>
