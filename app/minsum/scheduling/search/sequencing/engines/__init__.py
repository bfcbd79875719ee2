"""The engines that work on the board. `Sequencing` refines, and the others begin afresh."""
