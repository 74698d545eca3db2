<!-- A family car on four round wheels. The chassis frame is on the ground under the rear axle.
     The kingpins lean back by 0.1 rad, so the front tyres touch 32 mm behind their axes: that
     trail is the only source of aligning torque. -->
<mujoco model="car">
  <compiler angle="radian"/>
  <option integrator="implicitfast" cone="elliptic"/>
  <default>
    <geom type="sphere" size="0.32" mass="20" contype="0" conaffinity="0"/>
    <joint axis="0 1 0"/>
    <pair friction="1 1 0 0 0" solref="0.05 1" solimp="0.9 0.9 0.001"/>
  </default>
  <worldbody>
    <geom name="road" type="plane" size="0 0 1"/>
    <body name="chassis">
      <freejoint/>
      <inertial pos="1.56 0 0.55" mass="1500" diaginertia="550 2200 2500"/>
      <body pos="0 0.78 0.32"><joint name="rear left"/><geom name="rear left"/></body>
      <body pos="0 -0.78 0.32"><joint name="rear right"/><geom name="rear right"/></body>
      <body pos="2.7 0.78 0.32">
        <joint name="steering" axis="-0.1 0 1" range="-0.55 0.55" armature="2" damping="150"
               frictionloss="8.3" solreffriction="0.01 1" solimpfriction="0.999 0.999 0.001"/>
        <joint name="front left"/>
        <geom name="front left"/>
      </body>
      <body pos="2.7 -0.78 0.32">
        <joint name="tied" axis="-0.1 0 1"/>
        <joint name="front right"/>
        <geom name="front right"/>
      </body>
    </body>
  </worldbody>
  <contact>
    <pair geom1="road" geom2="rear left"/>
    <pair geom1="road" geom2="rear right"/>
    <pair geom1="road" geom2="front left" solimp="0.85 0.85 0.001"/>
    <pair geom1="road" geom2="front right" solimp="0.85 0.85 0.001"/>
  </contact>
  <equality>
    <joint joint1="tied" joint2="steering" solref="0.01 1" solimp="0.999 0.999 0.001"/>
  </equality>
  <actuator>
    <motor joint="steering"/>
    <motor joint="rear left" gear="0.16"/>
    <motor joint="rear right" gear="0.16"/>
  </actuator>
</mujoco>
