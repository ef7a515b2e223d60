"""What a learner sees and does. The single, vector and multi-agent envs take any view alike."""
