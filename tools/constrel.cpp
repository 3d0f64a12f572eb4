// The task runner with no application: for the tasks that need only a database.
#include <constrel/tasks.hpp>

int main(int argc, char** argv) { return constrel::run_tasks(argc, argv); }
