/* Draws at random with ncurses, then writes to a file what ncurses believes is on the screen:
 * the cursor's row and column, and for each cell "character line-drawing fg bg bold reverse blink".
 *
 *     curses_drawing SEED FILE
 */
#include <curses.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { STEPS = 400, PAIRS = 20, NCV_REVERSE = 4 };

static chtype usable_effects;

static int pick(int count)
{
    return (int)(random() % count);
}

/* Favours the first and the last, where terminals differ. */
static int place(int count)
{
    return pick(3) ? pick(count) : pick(2) * (count - 1);
}

static chtype colours(void)
{
    return has_colors() && pick(3) ? COLOR_PAIR(pick(PAIRS)) : 0;
}

static chtype rendition(void)
{
    chtype effects = 0;

    effects |= pick(4) ? 0 : A_BOLD;
    effects |= pick(4) ? 0 : A_REVERSE;
    effects |= pick(8) ? 0 : A_BLINK;
    return (effects & usable_effects) | colours();
}

static chtype line_character(void)
{
    static const char names[] = "jklmnqtuvwxa0";

    return NCURSES_ACS(names[pick(sizeof names - 1)]);
}

static void draw_box(void)
{
    int rows = 2 + pick(LINES - 1), cols = 2 + pick(COLS - 1);
    WINDOW *window = derwin(stdscr, rows, cols, place(LINES - rows + 1), place(COLS - cols + 1));

    wbkgdset(window, ' ' | colours());
    werase(window);
    box(window, 0, 0);
    wsyncup(window);
    delwin(window);
}

static void scroll_some_rows(void)
{
    int top = pick(2) * pick(LINES - 1);

    scrollok(stdscr, TRUE);
    setscrreg(top, pick(2) ? LINES - 1 : top + 1 + pick(LINES - 1 - top));
    scrl(pick(7) - 3);
    setscrreg(0, LINES - 1);
    scrollok(stdscr, FALSE);
}

static void step(void)
{
    int count = 1 + pick(pick(4) ? 8 : 2 * COLS);

    move(place(LINES), place(COLS));
    attrset(rendition());
    switch (pick(16)) {
    case 0:
        hline(line_character(), count);
        break;
    case 1:
        vline(line_character(), count);
        break;
    case 2:
        hline('a' + pick(26), count);
        break;
    case 3:
        while (count--)
            insch('0' + pick(10));
        break;
    case 4:
        while (count--)
            delch();
        break;
    case 5:
        insdelln(pick(7) - 3);
        break;
    case 6:
        scroll_some_rows();
        break;
    case 7:
        bkgdset(' ' | colours());
        if (pick(12))
            clrtoeol();
        else
            clrtobot();
        break;
    case 8:
        if (pick(4) == 0)
            draw_box();
        break;
    default:
        while (count--)
            addch(' ' + pick(95));
    }
}

static void write_belief(FILE *file)
{
    int row, col;

    getyx(curscr, row, col);
    fprintf(file, "%d %d\n", row, col);
    for (row = 0; row < LINES; row++) {
        for (col = 0; col < COLS; col++) {
            chtype cell = mvwinch(curscr, row, col);
            short fg = -1, bg = -1;

            if (PAIR_NUMBER(cell))
                pair_content(PAIR_NUMBER(cell), &fg, &bg);
            fprintf(file, "%d %d %d %d %d %d %d\n", (int)(cell & A_CHARTEXT),
                    !!(cell & A_ALTCHARSET), fg, bg, !!(cell & A_BOLD), !!(cell & A_REVERSE),
                    !!(cell & A_BLINK));
        }
    }
}

int main(int argc, char **argv)
{
    FILE *file = argc == 3 ? fopen(argv[2], "w") : NULL;

    if (!file)
        return 2;
    srandom(atoi(argv[1]));
    initscr();
    usable_effects = termattrs();
    if (has_colors()) {
        start_color();
        if (atoi(argv[1]) % 2) {
            use_default_colors();
            /* Where ncurses swaps colours in place of reverse video, it then takes reverse to be
             * on, and never sends it for text in the default colours. */
            if (tigetnum("ncv") > 0 && tigetnum("ncv") & NCV_REVERSE)
                usable_effects &= ~A_REVERSE;
        }
        for (short pair = 1; pair < PAIRS; pair++)
            init_pair(pair, pick(8), pick(8));
    }
    idlok(stdscr, TRUE);
    for (int done = 0; done < STEPS; done++) {
        step();
        if (pick(2))
            refresh();
    }
    refresh();
    write_belief(file);
    /* endwin would move the cursor. */
    _exit(fclose(file) != 0);
}
