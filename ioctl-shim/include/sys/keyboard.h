/* SCO moved declarations between its four console headers, so each of them gives all. */
#include <sys/kd.h>
#include <sys/vt.h>
