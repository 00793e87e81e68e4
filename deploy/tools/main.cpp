#include "deploy/tools/lissom_run.h"

int main(int argc, char** argv) { return lissom::run_player(argc, argv); }
