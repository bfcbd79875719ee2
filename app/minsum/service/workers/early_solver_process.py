"""The program of a solver process that answers tiny solves while the others still compile."""

from minsum.service.workers.solver_process import main

if __name__ == "__main__":
    main(compile_all=False)
