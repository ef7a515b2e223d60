"""What a learner is paid. The single, vector and multi-agent envs take any reward alike."""
