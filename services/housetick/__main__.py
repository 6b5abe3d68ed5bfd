from housetick.cli import main

main()
