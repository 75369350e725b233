/* UnixWare: telling the console that a program maps display memory by itself. */
#ifndef VTRING_SYS_WS_WS_H
#define VTRING_SYS_WS_WS_H

#include <sys/kd.h>
#include <sys/vt.h>

#define CON_MEM_MAPPED 0x6350 /* con_mem_map_req_t * */

typedef struct con_mem_map_req {
	size_t length; /* 0 after unmapping */
	paddr_t address;
	pid_t proc_id;
} con_mem_map_req_t;

#endif
