<!-- Plans once a second and follows. No recovery: Spin and BackUp would drive past the gate. -->
<root BTCPP_format="4" main_tree_to_execute="MecToPose">
  <BehaviorTree ID="MecToPose">
    <PipelineSequence>
      <RateController hz="1.0">
        <ComputePathToPose goal="{goal}" path="{path}" planner_id="GridBased"
          error_code_id="{compute_path_error_code}" error_msg="{compute_path_error_msg}"/>
      </RateController>
      <FollowPath path="{path}"
          error_code_id="{follow_path_error_code}" error_msg="{follow_path_error_msg}"/>
    </PipelineSequence>
  </BehaviorTree>
</root>
