/* A stand-in DAW for JACK: plays a script into one port and records another, both to the sample.
 *
 *   host [-e] [-f] [-c PORT] [-r PORT] [-t BPM,COUNT,UNIT,FIRST_BAR] [-w PID]...
 *        DEVICE_IN DEVICE_OUT LAST_FRAME < script
 *
 *   -e  echo what is recorded back to DEVICE_IN, as some instruments do
 *   -f  freewheel, as in an export: exact however busy the machine is
 *   -c  send clock and transport messages to this port, apart from the notes
 *   -r  record this port too
 *   -t  roll JACK's transport, stating bars and beats
 *   -w  watch these processes: at the end, a line for each period gives its note-ons, how long the device
 *       kept the graph waiting, and the processor time that they used, both in nanoseconds
 *
 * Script and recording have one message a line: its frame, then its bytes in hex. Frame 0 is the same
 * instant in both. The recording is printed as it is made, between the lines "# rolling" and "# end ...".
 * SIGUSR1 closes the player, as if the DAW had vanished; SIGTERM ends the recording.
 */
#include <jack/jack.h>
#include <jack/midiport.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { MAX_EVENTS = 1 << 21, MAX_BYTES = 48, TICKS = 1920, MAX_PERIODS = 1 << 16, MAX_WATCHED = 4 };
typedef struct { long frame; int size; unsigned char data[MAX_BYTES]; } Event;
typedef struct { long note_ons, waited_ns, used_ns; } Period;

static Event *script, *recording;
static long script_length, played, printed, last_frame, rate, missed, expected;
static jack_client_t *player, *recorder;
static jack_port_t *notes_port, *clock_port, *in_port, *echo_port;
static atomic_int armed, started, xruns, vanish, finished;
static atomic_long recorded;
static jack_nframes_t origin, transport_origin;
static double bpm;
static int count, unit, first_bar, watched_count;
static clockid_t watched[MAX_WATCHED];
static Period periods[MAX_PERIODS];
static long period_count, handed_ns;

static long read_ns(clockid_t clock) {
    struct timespec now = {0, 0};
    clock_gettime(clock, &now);
    return now.tv_sec * 1000000000L + now.tv_nsec;
}

static void begin_period(long note_ons) {
    if (!watched_count || period_count == MAX_PERIODS) return;
    Period *period = &periods[period_count];
    period->note_ons = note_ons;
    for (int i = 0; i < watched_count; i++) period->used_ns += read_ns(watched[i]);
    handed_ns = read_ns(CLOCK_MONOTONIC);
    period_count++;
}

static int play(jack_nframes_t frames, void *unused) {
    static jack_nframes_t last = -1;
    if (last == jack_last_frame_time(player)) return 0; /* a client that is woken late can run twice */
    last = jack_last_frame_time(player);
    void *notes = jack_port_get_buffer(notes_port, frames);
    void *clock = clock_port ? jack_port_get_buffer(clock_port, frames) : notes;
    jack_midi_clear_buffer(notes);
    jack_midi_clear_buffer(clock);
    if (!started) {
        if (!armed || (bpm && jack_transport_query(player, NULL) != JackTransportRolling)) return 0;
        origin = jack_last_frame_time(player) + (bpm ? frames : 0);
        jack_position_t at;
        jack_transport_query(player, &at);
        transport_origin = at.frame + frames;
        started = 1;
    }
    long start = (int)(jack_last_frame_time(player) - origin), note_ons = 0;
    for (; played < script_length && script[played].frame < start + frames; played++) {
        Event *event = &script[played];
        long offset = event->frame > start ? event->frame - start : 0;
        if (jack_midi_event_write(event->data[0] > 0xF0 ? clock : notes, offset, event->data, event->size)) break;
        note_ons += event->data[0] >> 4 == 9;
    }
    begin_period(note_ons);
    return 0;
}

static void state_bars(jack_transport_state_t state, jack_nframes_t frames, jack_position_t *at, int moved, void *unused) {
    if (!started) { at->valid = 0; return; }
    long ticks = (at->frame - transport_origin) * bpm * TICKS / 60 / rate;
    at->valid = JackPositionBBT;
    at->bar = first_bar + ticks / TICKS / count;
    at->beat = 1 + ticks / TICKS % count;
    at->tick = ticks % TICKS;
    at->bar_start_tick = (double)(at->bar - 1) * count * TICKS;
    at->beats_per_bar = count;
    at->beat_type = unit;
    at->ticks_per_beat = TICKS;
    at->beats_per_minute = bpm;
}

static int record(jack_nframes_t frames, void *unused) {
    void *echo = echo_port ? jack_port_get_buffer(echo_port, frames) : NULL;
    if (echo) jack_midi_clear_buffer(echo);
    if (!started || finished) return 0;
    if (period_count) periods[period_count - 1].waited_ns = read_ns(CLOCK_MONOTONIC) - handed_ns;
    void *buffer = jack_port_get_buffer(in_port, frames);
    long start = (int)(jack_last_frame_time(recorder) - origin);
    jack_midi_event_t heard;
    static long first_of_period;
    if (start >= expected) first_of_period = recorded;
    else if (recorded > first_of_period && !jack_midi_event_get(&heard, buffer, 0) &&
             recorded - first_of_period == jack_midi_get_event_count(buffer) &&
             recording[first_of_period].frame == start + heard.time) return 0; /* the same again */
    for (unsigned i = 0; recorded < MAX_EVENTS && !jack_midi_event_get(&heard, buffer, i); i++) {
        Event *event = &recording[recorded];
        event->frame = start + heard.time;
        event->size = heard.size < MAX_BYTES ? heard.size : MAX_BYTES;
        memcpy(event->data, heard.buffer, event->size);
        recorded++;
        if (echo) jack_midi_event_write(echo, heard.time, heard.buffer, heard.size);
    }
    missed += start > expected;
    expected = start + frames;
    if (start >= last_frame) finished = 1;
    return 0;
}

static int count_xrun(void *unused) { xruns += started && !finished; return 0; }
static void end_with_server(void *unused) { finished = 2; }
static void on_signal(int number) { if (number == SIGUSR1) vanish = 1; else finished = 1; }

static void read_script(void) {
    char line[256], *next, *end;
    while (script_length < MAX_EVENTS && fgets(line, sizeof line, stdin)) {
        Event *event = &script[script_length];
        event->frame = strtol(line, &next, 10);
        for (; event->size < MAX_BYTES; next = end) {
            long byte = strtol(next, &end, 16);
            if (end == next) break;
            event->data[event->size++] = byte;
        }
        if (event->size) script_length++;
    }
}

static void print_recording(void) {
    for (; printed < recorded; printed++) {
        printf("%ld", recording[printed].frame);
        for (int i = 0; i < recording[printed].size; i++) printf(" %02x", recording[printed].data[i]);
        putchar('\n');
    }
    fflush(stdout);
}

static void fail(const char *message, const char *detail) {
    fprintf(stderr, "host: %s %s\n", message, detail);
    exit(2);
}

static jack_client_t *open_client(const char *role) {
    char name[32];
    snprintf(name, sizeof name, "%s-%d", role, getpid());
    jack_client_t *client = jack_client_open(name, JackNoStartServer, NULL);
    if (!client) fail("no JACK server for", name);
    return client;
}

static void plug(const char *source, const char *target) {
    if (jack_connect(recorder, source, target)) fail("cannot connect", source);
}

int main(int argc, char **argv) {
    int freewheel = 0, echoes = 0, option;
    char *clock_target = NULL, *also_recorded = NULL;
    while ((option = getopt(argc, argv, "efc:r:t:w:")) != -1) {
        if (option == 'e') echoes = 1;
        if (option == 'f') freewheel = 1;
        if (option == 'c') clock_target = optarg;
        if (option == 'r') also_recorded = optarg;
        if (option == 'w' && watched_count < MAX_WATCHED) clock_getcpuclockid(atoi(optarg), &watched[watched_count++]);
        if (option == 't') sscanf(optarg, "%lf,%d,%d,%d", &bpm, &count, &unit, &first_bar);
    }
    if (argc - optind != 3) fail("usage:", "see host.c");
    last_frame = atol(argv[optind + 2]);
    script = calloc(MAX_EVENTS, sizeof(Event));
    recording = calloc(MAX_EVENTS, sizeof(Event));
    read_script();
    signal(SIGUSR1, on_signal);
    signal(SIGTERM, on_signal);

    /* Two clients, so that the graph has no loop and adds no period of latency. */
    player = open_client("daw");
    recorder = open_client("synth");
    rate = jack_get_sample_rate(player);
    notes_port = jack_port_register(player, "out", JACK_DEFAULT_MIDI_TYPE, JackPortIsOutput, 0);
    if (clock_target) clock_port = jack_port_register(player, "clock", JACK_DEFAULT_MIDI_TYPE, JackPortIsOutput, 0);
    in_port = jack_port_register(recorder, "in", JACK_DEFAULT_MIDI_TYPE, JackPortIsInput, 0);
    if (echoes) echo_port = jack_port_register(recorder, "echo", JACK_DEFAULT_MIDI_TYPE, JackPortIsOutput, 0);
    jack_set_process_callback(player, play, NULL);
    jack_set_process_callback(recorder, record, NULL);
    jack_set_xrun_callback(recorder, count_xrun, NULL);
    jack_on_shutdown(recorder, end_with_server, NULL);
    if (bpm) jack_set_timebase_callback(player, 0, state_bars, NULL);
    jack_activate(player);
    jack_activate(recorder);
    if (strcmp(argv[optind], "-")) plug(jack_port_name(notes_port), argv[optind]);
    if (clock_target) plug(jack_port_name(clock_port), clock_target);
    if (strcmp(argv[optind + 1], "-")) plug(argv[optind + 1], jack_port_name(in_port));
    if (echoes) plug(jack_port_name(echo_port), argv[optind]);
    if (also_recorded) plug(also_recorded, jack_port_name(in_port));

    /* Connections take effect at the start of a period. */
    for (jack_nframes_t then = jack_last_frame_time(player); jack_last_frame_time(player) - then < 3 * jack_get_buffer_size(player);)
        usleep(5000);
    if (freewheel) jack_set_freewheel(recorder, 1), usleep(50000);
    if (bpm) jack_transport_start(player);
    armed = 1;
    while (!started && !finished) usleep(1000);
    puts("# rolling");
    while (!finished) {
        print_recording();
        if (vanish && player) jack_client_close(player), player = NULL;
        usleep(10000);
    }
    if (finished == 1) {
        if (bpm) jack_transport_stop(recorder);
        if (freewheel) jack_set_freewheel(recorder, 0);
        if (player) jack_client_close(player);
        jack_client_close(recorder);
    }
    print_recording();
    for (Period *period = periods; period + 1 < periods + period_count; period++)
        printf("# period %ld %ld %ld\n", period->note_ons, period->waited_ns, period[1].used_ns - period->used_ns);
    printf("# end xruns %d missed %ld\n", (int)xruns, missed);
    fflush(stdout);
    _exit(0);
}
