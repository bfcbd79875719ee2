from minsum.cli import main

main()
