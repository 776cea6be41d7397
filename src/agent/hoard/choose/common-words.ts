import { wordsOf } from './words.js';

/** These say nothing at all about a file. */
const FILLERS = new Set(
  wordsOf(`a an the and or but of to in on at by for from with w without re fw fwd about as into over per via vs is are
  was be will can do it its this that these i me my we us our you your he she his her they their not no if so up out
  all any some please thanks hi der die das und mit von zu im am fur bei le la les de du des et avec pour el los y con
  del en het een van`),
);

/** Calendars and file names are full of these. They tell two matches apart, but make no match by themselves. */
const EVERYDAY = new Set(
  wordsOf(`meeting meet call chat talk catch catchup sync standup stand check checkin review update discuss discussion
  follow followup prep prepare kickoff kick off session workshop appointment interview visit site office home room
  conference online team all hands one lunch breakfast dinner coffee drinks break gym focus time block busy free hold
  private personal reminder birthday holiday daily weekly monthly annual today tomorrow morning afternoon day week
  month year next last new old final draft copy version revision misc other general bring take read send see go get
  make add need pick work project client document file folder note agenda page data desktop download shared archive
  street road avenue lane limited inc llc plc gmbh co group holdings services step progress microsoft zoom google webex skype join link click here id phone dial
  mail email gmail outlook hotmail yahoo icloud com org net www invitation organizer option help
  monday tuesday wednesday thursday friday saturday sunday january february march april may june july august
  september october november december pdf docx xls xlsx ppt pptx txt md csv jpg jpeg png html zip
  termin besprechung mittagessen dokumente reunion dejeuner almuerzo documentos 会議 会议 資料`),
);

/** People give these names to a folder of everything. */
const CONTAINERS = new Set(wordsOf('my documents files home desktop data dokumente documentos'));

export function isContainer(word: string): boolean {
  return CONTAINERS.has(word);
}

export function isFiller(word: string): boolean {
  return FILLERS.has(word);
}

/** Whether a word can say which file is meant. A job's number can; a year, a day of the month or a letter cannot. */
export function isTelling(word: string): boolean {
  return !FILLERS.has(word) && !EVERYDAY.has(word) && !/^(\d\d?|(19|20)\d\d|[a-z])$/.test(word);
}
