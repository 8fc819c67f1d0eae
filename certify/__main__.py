from certify.cli import main

main(prog_name="certify")
