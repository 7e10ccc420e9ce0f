/* An HDA-like sound card for PipeWire's own ALSA code, with no kernel driver.

   It is an ALSA PCM plugin and a control plugin. Preloaded, it also says that its PCMs are card 0's.
   In the folder $FAKE_CARD, the file `jack` holds 0 or 1, and what each PCM plays is appended to
   <name>.dac. The hardware volume comes after the DAC, so it does not show there. */
#define PIC
#include <alsa/asoundlib.h>
#include <alsa/pcm_external.h>
#include <alsa/control_external.h>
#include <sys/inotify.h>
#include <sys/eventfd.h>
#include <sys/uio.h>
#include <alsa/sound/tlv.h>

int snd_pcm_info_get_card(const snd_pcm_info_t *i) { return 0; }

/* The Pro Audio profile lists the card's PCMs: one, for playback. */
int snd_ctl_pcm_next_device(snd_ctl_t *c, int *device) {
  *device = *device < 0 ? 0 : -1;
  return 0;
}

int snd_ctl_pcm_info(snd_ctl_t *c, snd_pcm_info_t *i) {
  return snd_pcm_info_get_stream(i) == SND_PCM_STREAM_PLAYBACK ? 0 : -ENOENT;
}

static char *at(const char *n, const char *e) {
  static __thread char p[300];
  snprintf(p, 300, "%s/%s%s", getenv("FAKE_CARD"), n, e);
  return p;
}

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec + t.tv_nsec / 1e9;
}

typedef struct {
  snd_pcm_ioplug_t io;
  int out, on;
  double t0;
  long sent;
} Pcm;

static int start(snd_pcm_ioplug_t *io) {
  Pcm *p = io->private_data;
  p->on = 1;
  p->t0 = now();
  return 0;
}

static int stop(snd_pcm_ioplug_t *io) {
  ((Pcm *)io->private_data)->on = 0;
  return 0;
}

static int prepare(snd_pcm_ioplug_t *io) {
  Pcm *p = io->private_data;
  p->on = p->sent = 0;
  return 0;
}

static snd_pcm_sframes_t pointer(snd_pcm_ioplug_t *io) {
  Pcm *p = io->private_data;
  long n = p->on ? (now() - p->t0) * io->rate : 0;
  if (n > p->sent) {
    p->t0 += (double)(n - p->sent) / io->rate;
    n = p->sent;
  }
  return n % io->buffer_size;
}

static snd_pcm_sframes_t transfer(snd_pcm_ioplug_t *io, const snd_pcm_channel_area_t *a,
                                  snd_pcm_uframes_t off, snd_pcm_uframes_t n) {
  Pcm *p = io->private_data;
  /* When the block is heard, and its frames and channels. Then its 32-bit samples, interleaved. */
  double head[3] = {(p->on ? p->t0 : now()) + (double)p->sent / io->rate, n, io->channels};
  struct iovec parts[] = {{head, sizeof head}, {(char *)a->addr + off * a->step / 8, n * a->step / 8}};
  if (writev(p->out, parts, 2) < 0)
    return -EIO;
  p->sent += n;
  return n;
}

static int close_pcm(snd_pcm_ioplug_t *io) {
  Pcm *p = io->private_data;
  close(p->out);
  close(io->poll_fd);
  free(p);
  return 0;
}

static const snd_pcm_ioplug_callback_t pcm_calls = {.start = start,
                                                    .stop = stop,
                                                    .prepare = prepare,
                                                    .pointer = pointer,
                                                    .transfer = transfer,
                                                    .close = close_pcm};

SND_PCM_PLUGIN_DEFINE_FUNC(fake) {
  snd_config_t *c;
  const char *file = "analog";
  long dev = 0, channels = 2;
  if (!snd_config_search(conf, "file", &c))
    snd_config_get_string(c, &file);
  if (!snd_config_search(conf, "device", &c))
    snd_config_get_integer(c, &dev);
  if (!snd_config_search(conf, "channels", &c))
    snd_config_get_integer(c, &channels);
  if (stream != SND_PCM_STREAM_PLAYBACK || dev)
    return -ENOENT;
  Pcm *p = calloc(1, sizeof *p);
  p->out = open(at(file, ".dac"), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0600);
  p->io = (snd_pcm_ioplug_t){.version = SND_PCM_IOPLUG_VERSION,
                             .name = "Fake",
                             .flags = SND_PCM_IOPLUG_FLAG_MONOTONIC,
                             .callback = &pcm_calls,
                             .private_data = p,
                             .poll_fd = eventfd(0, 0),
                             .poll_events = POLLOUT};
  int e = snd_pcm_ioplug_create(&p->io, name, stream, mode);
  if (e < 0)
    return e;
  snd_pcm_ioplug_set_param_list(&p->io, SND_PCM_IOPLUG_HW_ACCESS, 2,
                                (unsigned[]){SND_PCM_ACCESS_MMAP_INTERLEAVED, SND_PCM_ACCESS_RW_INTERLEAVED});
  snd_pcm_ioplug_set_param_list(&p->io, SND_PCM_IOPLUG_HW_FORMAT, 1, (unsigned[]){SND_PCM_FORMAT_S32_LE});
  snd_pcm_ioplug_set_param_list(&p->io, SND_PCM_IOPLUG_HW_RATE, 4, (unsigned[]){44100, 48000, 96000, 192000});
  snd_pcm_ioplug_set_param_minmax(&p->io, SND_PCM_IOPLUG_HW_CHANNELS, channels, channels);
  snd_pcm_ioplug_set_param_minmax(&p->io, SND_PCM_IOPLUG_HW_PERIOD_BYTES, 256, 1 << 18);
  snd_pcm_ioplug_set_param_minmax(&p->io, SND_PCM_IOPLUG_HW_PERIODS, 2, 32);
  *pcmp = p->io.pcm;
  return 0;
}

SND_PCM_PLUGIN_SYMBOL(fake);

enum { JACK, SPEAKER_JACK, SPEAKER_SWITCH, HEADPHONE_SWITCH, VOLUME, CONTROLS };
static const char *names[] = {"Headphone Jack", "Speaker Phantom Jack", "Speaker Playback Switch",
                              "Headphone Playback Switch", "Master Playback Volume"};
enum { VOLUME_STEPS = 40 };
static long values[] = {0, 1, 1, 1, VOLUME_STEPS};
/* From -60 dB in steps of 1.5 dB. */
static const SNDRV_CTL_TLVD_DECLARE_DB_SCALE(volume_scale, -6000, 150, 0);

static int count(snd_ctl_ext_t *x) { return CONTROLS; }

static int list(snd_ctl_ext_t *x, unsigned k, snd_ctl_elem_id_t *id) {
  snd_ctl_elem_id_set_interface(id, k <= SPEAKER_JACK ? SND_CTL_ELEM_IFACE_CARD : SND_CTL_ELEM_IFACE_MIXER);
  snd_ctl_elem_id_set_name(id, names[k]);
  return 0;
}

static snd_ctl_ext_key_t find(snd_ctl_ext_t *x, const snd_ctl_elem_id_t *id) {
  for (int k = 0; k < CONTROLS; k++)
    if (!strcmp(snd_ctl_elem_id_get_name(id), names[k]))
      return k;
  return SND_CTL_EXT_KEY_NOT_FOUND;
}

static int attribute(snd_ctl_ext_t *x, snd_ctl_ext_key_t k, int *type, unsigned *acc, unsigned *n) {
  *type = k == VOLUME ? SND_CTL_ELEM_TYPE_INTEGER : SND_CTL_ELEM_TYPE_BOOLEAN;
  *acc = k <= SPEAKER_JACK ? SND_CTL_EXT_ACCESS_READ : SND_CTL_EXT_ACCESS_READWRITE;
  if (k == VOLUME)
    *acc |= SND_CTL_EXT_ACCESS_TLV_READ;
  *n = 1;
  return 0;
}

static int range(snd_ctl_ext_t *x, snd_ctl_ext_key_t k, long *min, long *max, long *step) {
  *min = *step = 0;
  *max = VOLUME_STEPS;
  return 0;
}

static int get(snd_ctl_ext_t *x, snd_ctl_ext_key_t k, long *v) {
  *v = values[k];
  if (k == JACK) {
    FILE *f = fopen(at("jack", ""), "r");
    *v = f && fgetc(f) == '1';
    if (f)
      fclose(f);
  }
  return 0;
}

static int put(snd_ctl_ext_t *x, snd_ctl_ext_key_t k, long *v) {
  int changes = values[k] != *v;
  values[k] = *v;
  return changes;
}

static int event(snd_ctl_ext_t *x, snd_ctl_elem_id_t *id, unsigned *mask) {
  char b[512];
  if (read(x->poll_fd, b, sizeof b) <= 0)
    return -EAGAIN;
  snd_ctl_elem_id_clear(id);
  list(x, 0, id);
  snd_ctl_elem_id_set_numid(id, 1);
  *mask = SND_CTL_EVENT_MASK_VALUE;
  return 1;
}

static void close_control(snd_ctl_ext_t *x) {
  close(x->poll_fd);
  free(x);
}

static const snd_ctl_ext_callback_t control_calls = {.close = close_control,
                                                     .elem_count = count,
                                                     .elem_list = list,
                                                     .find_elem = find,
                                                     .get_attribute = attribute,
                                                     .get_integer_info = range,
                                                     .read_integer = get,
                                                     .write_integer = put,
                                                     .read_event = event};

SND_CTL_PLUGIN_DEFINE_FUNC(fake) {
  snd_ctl_ext_t *x = calloc(1, sizeof *x);
  *x = (snd_ctl_ext_t){.version = SND_CTL_EXT_VERSION,
                       .id = "Fake",
                       .driver = "Fake",
                       .name = "Fake HDA",
                       .longname = "Fake HDA",
                       .mixername = "Fake",
                       .callback = &control_calls,
                       .tlv.p = volume_scale,
                       .poll_fd = inotify_init1(IN_NONBLOCK | IN_CLOEXEC)};
  inotify_add_watch(x->poll_fd, at("jack", ""), IN_CLOSE_WRITE);
  int e = snd_ctl_ext_create(x, name, mode);
  if (e < 0)
    return e;
  *handlep = x->handle;
  return 0;
}

SND_CTL_PLUGIN_SYMBOL(fake);
