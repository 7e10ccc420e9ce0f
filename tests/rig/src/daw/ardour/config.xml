<!-- Lets Ardour start on a running JACK server with no dialog. -->
<Ardour>
  <Config><Option name="try-autostart-engine" value="1"/></Config>
  <Extra><AudioMIDISetup><EngineStates>
    <State backend="BACKEND" driver="" device="" input-device="" output-device="" sample-rate="48000" buffer-size="1024"
      input-latency="0" output-latency="0" active="1" use-buffered-io="0" midi-option="None"/>
  </EngineStates></AudioMIDISetup></Extra>
</Ardour>
