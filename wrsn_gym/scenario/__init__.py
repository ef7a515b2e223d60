"""What is simulated: frozen, validated parameters, and one preset per env id."""
