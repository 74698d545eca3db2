<!-- Plans once a second and follows. No recovery: Spin and BackUp would drive past the gate. -->
<root main_tree_to_execute="MecToPose">
  <BehaviorTree ID="MecToPose">
    <PipelineSequence>
      <RateController hz="1.0">
        <ComputePathToPose goal="{goal}" path="{path}" planner_id="GridBased"/>
      </RateController>
      <FollowPath path="{path}"/>
    </PipelineSequence>
  </BehaviorTree>
</root>
