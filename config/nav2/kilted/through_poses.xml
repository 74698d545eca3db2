<!-- Plans once a second and follows. No recovery: Spin and BackUp would drive past the gate. -->
<root BTCPP_format="4" main_tree_to_execute="MecThroughPoses">
  <BehaviorTree ID="MecThroughPoses">
    <PipelineSequence>
      <!-- On every tick: between two plans a car passes a pose by more than the radius. -->
      <RemovePassedGoals input_goals="{goals}" output_goals="{goals}" radius="1.0"
          input_waypoint_statuses="{waypoint_statuses}" output_waypoint_statuses="{waypoint_statuses}"/>
      <RateController hz="1.0">
        <ComputePathThroughPoses goals="{goals}" path="{path}" planner_id="GridBased"
          error_code_id="{compute_path_error_code}" error_msg="{compute_path_error_msg}"/>
      </RateController>
      <FollowPath path="{path}"
          error_code_id="{follow_path_error_code}" error_msg="{follow_path_error_msg}"/>
    </PipelineSequence>
  </BehaviorTree>
</root>
