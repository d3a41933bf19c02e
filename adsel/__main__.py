from adsel.cli import main

main()
