/* Reads keys with ncurses, and writes the name of each to a file, until "q".
 *
 *     curses_keys FILE
 */
#include <curses.h>
#include <stdio.h>

int main(int argc, char **argv)
{
    FILE *file = argc == 2 ? fopen(argv[1], "w") : NULL;
    int key;

    if (!file)
        return 2;
    initscr();
    raw();
    noecho();
    nonl();
    keypad(stdscr, TRUE);
    addstr("ready");
    while ((key = getch()) != 'q' && key != ERR)
        fprintf(file, "%s\n", keyname(key));
    endwin();
    return fclose(file) != 0;
}
