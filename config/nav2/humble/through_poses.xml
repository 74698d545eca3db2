<!-- Plans once a second and follows. No recovery: Spin and BackUp would drive past the gate. -->
<root main_tree_to_execute="MecThroughPoses">
  <BehaviorTree ID="MecThroughPoses">
    <PipelineSequence>
      <!-- On every tick: between two plans a car passes a pose by more than the radius. -->
      <RemovePassedGoals input_goals="{goals}" output_goals="{goals}" radius="1.0"/>
      <RateController hz="1.0">
        <ComputePathThroughPoses goals="{goals}" path="{path}" planner_id="GridBased"/>
      </RateController>
      <FollowPath path="{path}"/>
    </PipelineSequence>
  </BehaviorTree>
</root>
