# SPDX-License-Identifier: GPL-3.0-or-later
# Made by tools/reference.py from the command's parser.
# For zsh: autoload -U bashcompinit && bashcompinit, and then source this file.

_jpradio() {
    local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]}
    local command=jpradio depth=1 options words
    [[ $COMP_CWORD -gt 1 ]] && command+=" ${COMP_WORDS[1]}" && depth=2
    [[ $COMP_CWORD -gt 2 && $command == *link ]] && command+=" ${COMP_WORDS[2]}" && depth=3
    case $command in
    "jpradio") words="demo decode radios monitor receiver report transmit link channels rules measure simulate grc" options="--help --version" ;;
    "jpradio demo") words="" options="--help --seed --output" ;;
    "jpradio decode") words="" options="--help --format --rate --center --ppm --system --full-scale-dbm --alarm-dbm --json --csv --stations --names --frames --annotate --plot --voice --vocoder --pcap --map --geojson --gpx --here --channel --band --caller --csm --user-code --frequency --start --end --jobs --scheduler --resume --resume-dir --piece" ;;
    "jpradio radios") words="" options="--help --network --json" ;;
    "jpradio monitor") words="" options="--help --radio --gain --ppm --antenna --address --full-scale-dbm --reconnect --band --center --rate --duration --fast --system --alarm-dbm --json --csv --names --early --log --save --voice --listen --audio-device --audio-out --mix --hold --priority --vocoder --map --geojson --gpx --here --channel --caller --csm --user-code --frequency --start --end" ;;
    "jpradio receiver") words="" options="--help --radio --gain --ppm --antenna --address --full-scale-dbm --band --lang --names --audio-device --vocoder" ;;
    "jpradio report") words="" options="--help --json --csv --stations --names --html --lang --map --geojson --gpx --here --channel --band --caller --csm --user-code --frequency --start --end --system" ;;
    "jpradio transmit") words="animal community dcr disaster-ofdm disaster-qam phone rc telemetry tracker" options="--help --test-signal --csm --user-code --id --to --group --message --name --text --data --position --track --emergency --audio --tone --servos --pcap --key-file --duration --channel --frequency --band --spacing --power --modulation --bit-rate --gain-dbi --no-sensing --telecontrol --conversation --no-hopping --output --radio --gain --ppm --antenna --address --full-scale-dbm --rate --center --on-air --sense-radio --sense-gain --sense-antenna --sense-address --sense-ppm --wait" ;;
    "jpradio link") words="telemetry tracker phone disaster-ofdm disaster-qam" options="--help" ;;
    "jpradio link telemetry") words="" options="--help --id --to --duration --assign --one-way --continuous --receive-frequency --listen --channel --frequency --band --spacing --power --modulation --bit-rate --gain-dbi --telecontrol --key-file --clock-tolerance --radio --gain --ppm --antenna --address --full-scale-dbm --on-air --sense-radio --sense-gain --sense-antenna --sense-address --sense-ppm" ;;
    "jpradio link tracker") words="" options="--help --id --to --duration --role --text --relay --hops --nmea --position --baud --report-every --emergency --watch --overdue --json --csv --names --log --map --geojson --gpx --here --channel --frequency --band --spacing --power --modulation --bit-rate --gain-dbi --no-sensing --key-file --clock-tolerance --radio --gain --ppm --antenna --address --full-scale-dbm --on-air --sense-radio --sense-gain --sense-antenna --sense-address --sense-ppm" ;;
    "jpradio link phone") words="" options="--help --id --to --duration --assign --audio --voice --json --channel --frequency --band --spacing --power --modulation --bit-rate --gain-dbi --radio --gain --ppm --antenna --address --full-scale-dbm --on-air --sense-radio --sense-gain --sense-antenna --sense-address --sense-ppm" ;;
    "jpradio link disaster-ofdm") words="" options="--help --role --tap --id --children --parent --json --duration --frequency --spacing --power --modulation --key-file --clock-tolerance --radio --gain --ppm --antenna --address --full-scale-dbm --on-air --sense-radio --sense-gain --sense-antenna --sense-address --sense-ppm" ;;
    "jpradio link disaster-qam") words="" options="--help --role --tap --id --children --parent --json --duration --frequency --spacing --power --modulation --key-file --clock-tolerance --radio --gain --ppm --antenna --address --full-scale-dbm --on-air --sense-radio --sense-gain --sense-antenna --sense-address --sense-ppm" ;;
    "jpradio channels") words="animal community dcr disaster-ofdm disaster-qam phone rc telemetry tracker" options="--help --band --json" ;;
    "jpradio rules") words="animal community dcr disaster-ofdm disaster-qam phone rc telemetry tracker" options="--help --channel --frequency --band --spacing --power --modulation --bit-rate --gain-dbi --no-sensing --telecontrol --conversation --no-hopping --json" ;;
    "jpradio measure") words="" options="--help --system --full-scale-dbm --carrier-sense --json --report --channel --frequency --band --spacing --power --modulation --bit-rate --gain-dbi --no-sensing --telecontrol --conversation --no-hopping --format --rate --center --ppm" ;;
    "jpradio simulate") words="dcr community tracker animal phone telemetry rc disaster-ofdm disaster-qam" options="--help --modulation --spacing --ebn0 --level-dbm --fading --carrier-error --clock-error --deviation-error --echo --worst-case --interferer --antennas --key-up --hum --modulator-high-pass --spur --impulses --co-channel --clip --crystal --squelch --rate --audio --audio-high-pass --de-emphasis --audio-clip --messages --bits --seed --json --plot" ;;
    "jpradio grc") words="" options="--help --settings" ;;
    esac
    if [[ $word == -* ]]; then
        words=$options
    elif [[ $COMP_CWORD -gt $depth ]]; then
        case "$command $before" in
        "jpradio decode --format" | "jpradio measure --format") words="cu8 cs8 cs16 cf32 s16 f32" ;;
        "jpradio decode --system" | "jpradio monitor --system" | "jpradio report --system") words="dcr community tracker animal phone telemetry rc disaster-ofdm disaster-qam" ;;
        "jpradio decode --vocoder" | "jpradio monitor --vocoder" | "jpradio receiver --vocoder") words="auto blip25 mbelib-neo mbelib ambeserver none" ;;
        "jpradio decode --band" | "jpradio monitor --band" | "jpradio receiver --band" | "jpradio report --band" | "jpradio transmit --band" | "jpradio link telemetry --band" | "jpradio link tracker --band" | "jpradio link phone --band" | "jpradio channels --band" | "jpradio rules --band" | "jpradio measure --band") words="dcr351 dcr467 dcr154 142 146 422 421 440 413 454 426 429 duplex 1216 1252" ;;
        "jpradio monitor --radio" | "jpradio receiver --radio" | "jpradio transmit --radio" | "jpradio transmit --sense-radio" | "jpradio link telemetry --radio" | "jpradio link telemetry --sense-radio" | "jpradio link tracker --radio" | "jpradio link tracker --sense-radio" | "jpradio link phone --radio" | "jpradio link phone --sense-radio" | "jpradio link disaster-ofdm --radio" | "jpradio link disaster-ofdm --sense-radio" | "jpradio link disaster-qam --radio" | "jpradio link disaster-qam --sense-radio") words="rtlsdr hackrf pluto usrp" ;;
        "jpradio receiver --lang" | "jpradio report --lang") words="en ja" ;;
        "jpradio transmit --test-signal") words="carrier outer pn15 pn9 speech tone" ;;
        "jpradio link tracker --role") words="terminal base" ;;
        "jpradio link tracker --baud") words="4800 9600 19200 38400 57600 115200" ;;
        "jpradio link disaster-ofdm --role" | "jpradio link disaster-qam --role") words="parent child" ;;
        "jpradio measure --system") words="animal community dcr disaster-ofdm disaster-qam phone rc telemetry tracker" ;;
        *) words= ;;
        esac
    fi
    # With no reply, the shell offers the names of files.
    COMPREPLY=($(compgen -W "$words" -- "$word"))
}

complete -o default -F _jpradio jpradio
